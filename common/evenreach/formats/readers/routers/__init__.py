"""The matrices that routing services answer with."""
