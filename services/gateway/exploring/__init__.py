"""What the web page needs in order to narrow an answer down. It alone uses these."""
