"""The parts that a view of a result is made of, and their rendering as text and HTML."""
