"""The Streamlit app: pages, login and what-if. It arranges what `presentation` gives, and never models."""
