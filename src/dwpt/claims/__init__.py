"""The paper's claims: the evidence, the declarations, and the table of verdicts."""
