"""These words head the columns of lives, life tables, populations and experience."""

WORDS = {
    "age": "age alter edad eta leeftijd",
    "sex": "sex gender sexe genre geschlecht sexo sesso geslacht",
    "birth": "birth born dob yob naissance geburt nacimiento nascita geboorte",
    "spouse": "spouse partner widow conjoint ehegatte conyuge coniuge",
    "annuity": "annuity pension benefit rente arrerage prestation renta rendita",
    "indexation": "indexation escalation revalorisation revaluation dynamik",
    "reversion": "reversion reversionary",
    "onset": "onset disability disablement arret",
    "entry": "entry entree",
    "exit": "exit sortie austritt",
    "death": "death died dead deceased deces tod todesfalle dx",
}
