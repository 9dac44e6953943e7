"""The AR model of a regime, for the online monitor and for finished series."""
