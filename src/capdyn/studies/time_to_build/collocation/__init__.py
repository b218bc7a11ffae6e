"""The discretisation of Appendix B.1, solved by the Campbell-Reiter method of B.2."""
