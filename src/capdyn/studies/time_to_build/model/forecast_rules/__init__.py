"""The model with aggregate risk and the forecast rules of Appendix B.3."""
