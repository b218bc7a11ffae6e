"""Maccini, Moore and Schaller (2014): inventories when shocks to sales are permanent."""
