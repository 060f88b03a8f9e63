"""Result tables become Altair charts and Streamlit pages. Reads; never models."""
