"""The paper's three statistical models of the aggregate return (its Section VI)."""
