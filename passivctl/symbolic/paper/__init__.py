"""The paper's polynomials and tables, as `derive` shows them. No proof rests on these."""
