"""One check for each kind of gate. ``base`` says what a check is, and ``registry`` lists them."""
