"""The papers' models with Student-t errors: noninvertible ARMA, MAR and MARST."""
