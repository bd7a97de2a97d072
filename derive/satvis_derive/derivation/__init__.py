"""The derivation as a document: the same expressions that become kernels, with remarks."""
