"""Eberly, Rebelo and Vincent: what explains the lagged-investment effect?"""
