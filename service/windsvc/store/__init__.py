"""Tables, queries, bulk loading and the embedded server. All SQL lives here."""
