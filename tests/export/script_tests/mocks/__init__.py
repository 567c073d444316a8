"""Billing systems that keep state, written from their documentation, SDKs and source."""
