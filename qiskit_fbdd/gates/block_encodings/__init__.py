"""The block encodings of section VII of the paper."""
