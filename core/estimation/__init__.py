"""What all models share: the verbs, the result, standard errors and the choice of order."""
