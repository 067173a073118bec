"""These words head the columns of large claims, listings and event tables."""

WORDS = {
    "claim": """claim clm sinistre dossier file schaden schade siniestro sinistro sinistri cedantref
        cedentref""",
    "loss": """loss perte verlust perdida cost cout kosten coste costo size severity damage
        perspvalue""",
    "event": "event evt evenement ereignis evento catastrophe cat",
    "risk": "risk risque risiko riesgo rischio",
    "policy": "policy pol contract police contrat vertrag poliza polizza",
    "sum_insured": """suminsured sumsinsured si tsi tiv insuredvalue totalinsuredvalue sommeassuree
        capitalassure capitauxassures valeurassuree versicherungssumme sumaasegurada""",
    "limit": "limit limite plafond",
    "deductible": "deductible deduct excess retention franchise selbstbehalt",
    "threshold": "threshold seuil schwelle umbral soglia",
    "frequency": "frequency freq frequence frequenz haufigkeit frecuencia lambda",
    "hazard": """returnperiod periodederetour wiederkehrperiode periododeretorno magnitude
        windspeed latitude longitude""",
    "independent": "independent indep ind stddevi sdi",
    "correlated": "correlated corr stddevc sdc",
    "attritional": "attrition* small smalllosses petit* kleinschaden basisschaden frequenzschaden",
    "on_level": """onlevel onlevelled onleveled asif indexed trended restated revalued real inflated
        inflationadjusted revalorise revalorisee indexiert rivalutat* indexado indexee
        inflationsbereinigt* inflationiert*""",
    "maximum": "maximum max maximal",
    "weight": "weight poids gewicht",
    "floor_area": "floorarea area surface flache",
    "building": "building batiment gebaude",
    "contents": "contents contenu inhalt",
    "accident": "occur",
    "censored": "censored censure capped atlimit plafonne zensiert",
    "simulation": "simulation simulated sim trial iteration scenario",
    "sample": "sample sidx",
    "flag": "flag indicator is",
    "open": "open ouvert offen abierto aperto",
    "closed": "closed settled clos cloture geschlossen cerrado chiuso",
}
