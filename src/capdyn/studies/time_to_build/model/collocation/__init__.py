"""The discretisation of Appendix B.1."""
