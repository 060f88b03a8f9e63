"""One Streamlit page a file. A page only arranges."""
