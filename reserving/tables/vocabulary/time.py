"""These words name dates, periods, and the events that date a claim."""

WORDS = {
    "date": "date dt day jour datum tag fecha data dol dob",
    "year": """year yr yrs yyyy annee exercice jahr ano anno jaar ay uy uwy yoa cy dy fy py yob
        yearend""",
    "half": "half halfyear semestre halbjahr",
    "quarter": "quarter qtr trimestre quartal aq dq",
    "month": "month mth mois monat mes mese maand",
    "period": "period periode periodo time",
    "daily": """daily perday perdiem parjour journalier* quotidien* protag taglich* diari* pordia
        giornalier* pergiorno dagelijks* perdag""",
    "weekly": """weekly perweek pw parsemaine hebdo* hebdomadaire prowoche perwoche wochentlich*
        wochenrente semanal porsemana persemana settimanal* persettimana wekelijks* fortnightly
        quincenal""",
    "monthly": """monthly permonth pcm parmois mensuel* promonat monatlich* mensual* mensil*
        maandelijks* mensal mensais""",
    "quarterly": """quarterly perquarter partrimestre trimestriel* vierteljahrlich* quartalsweise
        trimestral* driemaandelijks*""",
    "yearly": """yearly annual annualised annualized peryear perannum pa paran annuel* projahr
        jahrlich* jahresrente anual annua annuo annue annui annuale annuali jaarlijks*""",
    "accident": """accident acc occurrence occurred occ origin origine origen incident survenance
        surv anfall eintritt unfall ocurrencia accadimento avvenimento ongeval ay aq dol""",
    "underwriting": """underwriting uw uy uwy yoa yearofaccount souscription zeichnung suscripcion
        teken sottoscrizione""",
    "valuation": """valuation val evaluation eval asat asof snapshot extract inventaire arrete
        situation vision stichtag bewertung bilanz valoracion valutazione bilancio yearend""",
    "calendar": "calendar calendaire kalender cy",
    "fiscal": "financial fiscal fy",
    "notified": """notified notification report declaration declare meldung melde
        aviso denuncia""",
    "reporting": "reporting",
    "transaction": "transaction trans settlement booking buchung operation comptable",
    "development": """development developpement devel dev lag delay delai deroul* abwicklung
        entwicklung desarrollo sviluppo antidurata ontwikkeling dy dq""",
    "maturity": "maturity maturities maturite",
    "term": "term tenor echeance laufzeit plazo scadenza",
    "duration": "duration duree dauer anciennete duracion durata",
}
