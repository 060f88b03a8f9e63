"""What pages and reports share: widgets, charts, sections and Korean. Nothing here imports Streamlit."""
