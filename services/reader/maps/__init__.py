"""The files of mapping software, and of OpenStreetMap."""
