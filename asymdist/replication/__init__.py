"""The paper's figures and tables, made by calls to the layers below."""
