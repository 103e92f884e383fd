"""The paper's figures, as calls to the layers below."""
