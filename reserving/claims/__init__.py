"""Large claims one by one: IBNeR and IBNyR for a layer."""
