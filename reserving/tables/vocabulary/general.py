"""These words may head a column of any table."""

WORDS = {
    "filler": """of the in at on for to a an de d du des l la le les en au di del della der die das
        im am el van""",
    "id": """id identifier identifiant no nr n num number numero nummer ref reference referenz key
        code # kennung codigo codice cedantref cedentref""",
    "name": """name nom prenom surname forename firstname lastname initials title salutation vorname
        nachname nombreyapellido nome naam civilite anrede""",
    "note": """note comment* remark* remarque description desc narrative detail memo observation
        bemerkung* kommentar beschreibung descripcion descrizione source text label
        libelle info information notiz* anmerkung* hinweis* nota opmerking* comentario* osservazion*
        observacion*""",
    "place": """region country state territory county city town zone location site address postcode
        zip pays ville departement lieu adresse land ort stadt pais paese cresta office court email
        phone telephone plz postleitzahl""",
    "party": """insured policyholder claimant broker cedant cedent handler adjuster company insurer
        client customer employer agent assure courtier cedante gestionnaire compagnie
        versicherungsnehmer makler asegurado assicurato supplier solicitor lawyer entity
        entite costcentre costcenter kostenstelle centredecout centrodecoste
        scheme user author reviewer updatedby checkedby enteredby authorisedby authorizedby
        approvedby signedby createdby processedby handledby approver
        glaccount ledgeraccount nominalaccount sachkonto""",
    "cause": """cause peril injury occupation industry garantie ursache gefahr causa naics nace sic
        headofdamage headofclaim headofloss""",
    "reason": "reason motif motivo grund",
    "type": """type kind category class nature measure mesure metric item categorie art typ tipo
        product produit produkt""",
    "segment": """line lob lineofbusiness segment branch branche sparte ramo portfolio product
        produit produkt ligne portefeuille""",
    "currency": "currency ccy cur curr devise monnaie wahrung waehrung moneda divisa valuta",
    "total": "total tot overall all sum totale gesamt summe somme totaal",
    "rate": "rate taux satz tasa tasso",
    "ratio": "ratio quote lr ulr elr ielr sp",
    "factor": "factor facteur faktor coefficient coeff coef ldf cdf ata agetoage",
    "level": "level niveau nivel livello",
    "share": """share proportion part anteil coinsurance coassurance coaseguro coassicurazione
        mitversicherung participation participacion partecipazione beteiligung quotepart""",
    "count": "count cnt nb nombre anzahl aantal numberof",
    "mean": "mean average avg expected moyen moyenne mittel mittelwert media promedio",
    "sd": """sd std stdev stddev standarddeviation stddeviation sigma ecarttype standardabweichung
        stddevi stddevc sdi sdc""",
    "status": "status statut etat estado stato",
    "start": "start begin beginning from debut beginn anfang inicio inizio",
    "end": """end stop until fin ende fine endalter schlussalter ceasingage ceaseage cessationage
        expiryage""",
    "row": "row unnamed rownames obs",
}
