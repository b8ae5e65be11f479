"""The form in which a value is shown. Each step is an identity, but a result that is not 0 proves nothing."""
