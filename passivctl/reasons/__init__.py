"""The words of reasons, warnings and advice. They decide nothing."""
