"""These words name amounts of money, and the rates and indices that apply to them."""

WORDS = {
    "amount": "amount amt value montant valeur betrag wert hohe importe importo valor bedrag",
    "paid": """paid pd pay payment paiement paye payee regle reglee reglement zahlung gezahlt
        bezahlt pago pagado pagada pagato pagati pagate pagament* betaal* betaling py""",
    "outstanding": """outstanding os unpaid reserve case casereserve caseestimate rbns provision
        psap sap apayer aregler restantapayer offene suspens ruckstellung rueckstellung
        pendiente reserva riserva riserve riservato unsettled tobepaid pendientesdepago dapagare
        resteapayer restearegler stilltopay yettopay lefttopay stilltobepaid yettobepaid""",
    "incurred": """incurred incur inc reported charge encouru aufwand aufwend* incurrid*
        incorrid*""",
    "ultimate": "ultimate ult ultime endschaden",
    "ibnr": "ibnr ibner ibnyr tardif spatschaden",
    "booked": "booked held carried comptabilise gebucht",
    "a_priori": "apriori prior initial plan budget",
    "expert": "expert",
    "cumulative": "cumulative cum cumul* kumul* todate itd acumul* accumul*",
    "incremental": """incremental increment incr inkrement* movement noncumulative zuwachs zuwaechse
        mutatie incremento incrementi incrementale incrementeel""",
    "gross": "gross brut brute brutto bruto lordo fgu groundup fromgroundup",
    "net": "net nette netto neto retained",
    "ceded": """ceded cede cedee cedid* cedut* zediert* recovery recoveries recoverable recours
        salvage salvageandsubrogation reinsurance""",
    "unearned": "unearned upr nonacquis* ubertrag* beitragsubertrag* nodevengad* unverdient*",
    "expense": "expense fee alae ulae lae frais commission brokerage courtage",
    "premium": """premium prem prime cotisation pramie praemie beitrag beitrage prima premio premi
        premie gwp gep nep nwp ep gnpi epi""",
    "earned": """earned acquis acquise verdient verdiente verdiend devengada imputada competenza
        gep nep ep""",
    "written": "written emis emise gebuchte emitida gwp nwp",
    "exposure": "exposure expo exposition exposed volume exposicion esposizione expvalue",
    "index": "index indice indices idx cpi rpi baupreisindex verbraucherpreisindex",
    "inflation": "inflation price prix preis",
    "spot": "spot zero zc zerocoupon yield interest discount riskfree rfr zins interet",
    "basis": """basis va volatilityadjustment with without avec sans eiopa compounded comp annually
        decimal fraction base curve courbe""",
    "compounding": """continuous continuously continu stetig* semiannual semiannually
        kontinuierlich* continua continuo semestriel* halbjahrlich*""",
    "forward": "forward fwd terminzins*",
    "channel": """paymentmethod methodofpayment paymentmode modedepaiement modedereglement
        moyendepaiement zahlungsweg formadepago""",
    "pattern": "pattern cadence muster",
}
