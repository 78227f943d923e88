"""After the worst disutility, the second worst, and so on: by search and by proof, in turns."""
