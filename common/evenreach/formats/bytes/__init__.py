"""From an upload's bytes to text: archives, encodings and foreign JSON."""
