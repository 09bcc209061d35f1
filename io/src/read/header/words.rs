//! The words that files use, in English, Romanian, German, French, Spanish and Italian.
//!
//! Each list is [`fold`]ed, with spaces between its entries.

use unicode_normalization::UnicodeNormalization;

use crate::time::{self, MINUTE, SECOND, WEEK};

/// The usual names, and then those that are tried only if none of these is there, best first.
pub const VALUE: [&str; 2] = [
    "value values ordervalue price prices amount revenue profit total totalvalue totalprice \
     totalamount valoare valoarea valori valoarecomanda valoaretotala pret pretul suma venit",
    "lineitemvalue linevalue linetotal lineamount totaldue ordertotal orderamount netvalue \
     netamount nettotal grandtotal grossamount grossvalue extendedprice extendedamount extprice \
     salesamount salesvalue totalsales totalrevenue sales invoiceamount invoicetotal contractvalue \
     amountdue subtotal auftragswert gesamtbetrag gesamtpreis nettowert nettobetrag betrag wert \
     umsatz summe montanttotal montantht totalht montantttc totalttc montant valeur prixtotal \
     importetotal valortotal preciototal importe valor monto importototale importo valore totale \
     preis prix precio prezzo unitprice",
];
pub const DEADLINE: [&str; 2] = [
    "deadline deadlines due duedate dueat dueby duetime deliverydate termen termenul termenlimita \
     termenlivrare termendelivrare scadenta datascadenta datascadentei datalimita datalivrare \
     datalivrarii datadelivrare",
    "requireddate daterequired requiredby datedue dueon duedatetime deadlinedate shipby shipbydate \
     deliverby needby needbydate neededby promisedate promiseddate promiseddeliverydate \
     scheduleddeliverydate requesteddeliverydate requireddeliverydate requesteddate \
     expecteddeliverydate estimateddeliverydate deliverydeadline targetdate liefertermin \
     lieferdatum falligkeitsdatum falligkeit falligam fallig termin frist datedelivraison \
     datelivraison datedecheance dateecheance echeance datelimite delai fechadeentrega \
     fechaentrega fechalimite fechadevencimiento fechavencimiento vencimiento plazo \
     datadiconsegna dataconsegna datadiscadenza datascadenza scadenza",
];
pub const ID: &str = "id ids order orderid orderno ordernumber comanda idcomanda nrcomanda \
    numarcomanda codcomanda";
pub const DAY: &str = "day zi ziua";
pub const MONTH: &str = "month luna";
pub const HOUR: &str = "hour ora";
pub const YEAR: &str = "year an anul";

/// What may follow a deadline's name, as in `deadline_minutes`.
pub const TIME_UNITS: &str = "s sec secs seconds min mins minutes h hr hrs hours d days weeks";
/// Units that count things, and so are not money.
pub const COUNTS: &str = "pcs pc pieces piece units unit qty quantity items count ea kg buc bucati \
    stk stuck pz pezzi uds unidades";
pub const TOTALS: &str = "total totals totaluri subtotal grandtotal totalgeneral totalorders \
    totalcomenzi totalvalue totalamount sum suma summe gesamt gesamtsumme zwischensumme ergebnis \
    gesamtergebnis soustotal somme totale subtotale";
/// What a line below a table counts, as in `(5 rows affected)`, or begins with.
pub const COUNTED: &str = "row rows record records line lines result results orders items zeilen \
    datensatze lignes filas registros righe randuri";
pub const SIGN_OFFS: &str =
    "page seite pagina generated exported printed end confidential copyright";

/// What shops call an order, what they add to that for its number, and names for such numbers.
pub const ORDERS: &str = "order job workorder worksorder wo productionorder prodorder shoporder \
    salesorder so manufacturingorder mo po ticket task issue batch lot comanda auftrag auftrags \
    fertigungsauftrag fa commande ordre of orden ordine commessa pedido";
pub const NUMBERS: &str = "id no nr n num number nummer numero numar key code ref cod";
pub const KEYS: &str = "key ref reference no nr number nummer numero uuid";

/// Each unit's name, its length, the words for it, and those that mean it only as a length.
pub const UNITS: [(&str, i64, &str, &str); 6] = [
    ("milliseconds", SECOND / 1000, "ms msec millis millisecond milliseconds", ""),
    (
        "seconds",
        SECOND,
        "s sec secs second seconds secunde sek sekunden secondes segundos secondi",
        "",
    ),
    ("minutes", MINUTE, "min mins minute minutes minuten minutos minuti mn", "minut minuto"),
    (
        "hours",
        time::HOUR,
        "h hr hrs hour hours ore std stunden heures horas",
        "ora stunde heure hora",
    ),
    ("days", time::DAY, "d days zile tage jours dias giorni", "day zi tag jour dia giorno"),
    (
        "weeks",
        WEEK,
        "w wk wks weeks saptamani wochen semaines semanas settimane",
        "week saptamana woche semaine semana settimana",
    ),
];
pub const VAGUE_UNITS: &str = "m month months year years shift shifts kw cw workdays points";
pub const PIECES: &str = "pc pcs piece pieces unit units item items part parts ea each stk";
pub const PER: &str = "per pro je par por pe al";
pub const WORKING: &str = "working business workday workdays werktag arbeitstag ouvre laborable";
pub const RATES: [(&str, &str); 4] = [
    ("hour", "hourly stundlich"),
    ("day", "daily taglich zilnica journaliere diaria giornaliera"),
    ("week", "weekly wochentlich"),
    ("month", "monthly monatlich"),
];

/// What a word in a name can speak of.
pub const TOPICS: [(&str, &str); 14] = [
    ("date", "date datum data fecha timestamp datetime liefertermin lieferdatum falligkeitsdatum"),
    ("time", "time hour ora uhrzeit zeit heure hora orario"),
    (
        "quantity",
        "qty quantity quantities pcs pieces units menge anzahl stk quantite qte cantidad quantita \
         cantitate buc",
    ),
    ("count", "count"),
    ("unit", "unit"),
    ("price", "price pret pretul preis prix precio prezzo"),
    ("total", "total amount value extended net gross valoare betrag montant importe importo"),
    ("paid", "paid balance payment payments outstanding received"),
    ("currency", "currency ccy curr moneda valuta wahrung devise divisa"),
    ("percent", "percent percentage pct prozent procent pourcentage porcentaje percentuale"),
    (
        "from",
        "from before previous prev predecessor old source von vorher vorganger avant desde origen din",
    ),
    (
        "to",
        "to after next successor new target nach nachher nachfolger apres vers hacia hasta destino spre",
    ),
    (
        "machine",
        "machine line resource centre center workcenter maschine linie masina maquina macchina",
    ),
    ("job", "job jobs workorder worksorder wo mo fertigungsauftrag"),
];

/// What any name may have beside the words of its role.
pub const FILLERS: &str = "id no nr num number nummer code key ref name of the default de di";

/// The roles of columns in tables other than the book, and of some words in their cells. Each has
/// the words that make it, and those that may stand beside them.
pub const ROLES: [(&str, &str, &str); 30] = [
    (
        "centre",
        "centre center centres centers workcentre workcenter workcentres workcenters workstation \
         department dept cell station area group wc arbeitsplatz abteilung centru centro poste reparto",
        "work machine resource cost production lucru charge travail trabajo lavoro",
    ),
    (
        "member",
        "machine member person tool resource operator employee equipment name maschine masina maquina macchina",
        "asset or",
    ),
    (
        "count",
        "count machines members capacity people persons operators workers staff headcount resources stations \
         qty quantity quantities units pcs pieces anzahl maschinen kapazitat menge stk capacite quantite qte \
         capacidad cantidad capacita quantita cantitate buc",
        "machine member parallel available total max installed identical in or",
    ),
    ("capacity", "capacity kapazitat capacite capacidad capacita", "unit uom"),
    (
        "speed",
        "speed efficiency geschwindigkeit viteza vitesse velocidad velocita",
        "factor faktor multiplier time relative percent pct machine x",
    ),
    (
        "calendar",
        "calendar hours shift shifts kalender schicht calendrier calendario program",
        "working work opening open operating available pattern machine model plan times lucru",
    ),
    ("days", "days weekdays workdays tage jours", "working work week open"),
    (
        "from",
        "from start starts begin begins opens since von beginn debut desde",
        "shift time date down downtime work day at",
    ),
    (
        "to",
        "to end ends until till finish closes bis ende fin hasta",
        "shift time date down downtime work day at",
    ),
    (
        "ready",
        "ready available free",
        "from at in after date time since machine h hr hrs hours min mins minutes days",
    ),
    ("family", "family", "current setup set up for machine"),
    ("load", "loadsize batchsize loadcapacity batchcapacity ovencapacity", ""),
    ("pauses", "pauses pause", ""),
    ("finite", "finite", "is capacity resource"),
    (
        "down",
        "down downtime downtimes maintenance outage outages unavailable broken breakdown offline inactive outofservice",
        "planned under",
    ),
    ("status", "status state zustand", "machine resource current"),
    (
        "holiday",
        "holiday holidays closed modifiedday feiertag feiertage",
        "date dates day days public bank on",
    ),
    ("working", "workingday workday isworking isworkingday", ""),
    (
        "order",
        "id order job wo mo workorder auftrag comanda commande",
        "work works shop production manufacturing",
    ),
    ("step", "step op opr oper operation activity vorgang", "related seq sequence needed at"),
    ("product", "product products produkt produs produit producto prodotto parent", "item part"),
    ("item", "item part material component sku article artikel articol ingredient", "raw stock"),
    (
        "quantity",
        "qty quantity amount onhand stock balance menge bestand quantite cantidad quantita cantitate",
        "required needed need used on hand our order ordered open available in total kg m pcs l",
    ),
    (
        "date",
        "date arrives arrival eta due when available datum data fecha",
        "delivery expected receipt promise promised from on at time",
    ),
    ("issued", "issued", "complete is"),
    ("unit", "unit units uom um einheit", "measure time std"),
    ("confirmed", "confirmed", ""),
    ("unstarted", "notstarted unstarted notyetstarted notbegun", ""),
    (
        "workdays",
        "workingdays workingday workdays workday businessdays arbeitstage werktage wd",
        "",
    ),
    ("pieces", "pc pcs piece pieces part parts unit units item items ea each stk buc", ""),
];

/// As people, spreadsheets and databases write them. Dutch, Polish and Portuguese are here too.
pub const YES: &str = "true t yes y x on checked da adevarat ja j wahr waar oui vrai si s verdadero \
    vero sim verdadeiro tak prawda ✓ ✔ ☑ ☒ ✅";
pub const NO: &str = "false f no n off unchecked nu fals nein falsch nee onwaar non faux falso nao nie \
    fałsz - – — ☐";

/// Words in the status of a step that is finished, those that deny them, and those of one that is not.
pub const FINISHED: &str = "done finished complete completed closed confirmed ended cnf conf teco clsd \
    fertig erledigt abgeschlossen beendet ruck ruckgemeldet terminat finalizat gata termine fini \
    terminado completado finalizado finito completato concluso cancelled canceled cancel void \
    voided deleted skipped storniert anulat annule cancelado annullato";
pub const DENIALS: &str = "not non partly partially partial part almost nearly to pending awaiting nicht \
    teilweise nu pas no";
pub const UNFINISHED: &str = "open new created crtd released rel planned firm scheduled pending waiting \
    queued queue ready started running active progress process wip hold paused stopped setup todo do \
    pcnf unfinished incomplete offen frei freigegeben geplant arbeit deschis planificat lucru ouvert \
    cours planifie abierto pendiente proceso aperto corso";

/// From January on. English and Romanian are in `dates`.
pub const MONTHS: [&str; 12] = [
    "januar janner janvier enero gennaio",
    "februar fevrier febrero febbraio",
    "marz maerz mrz mars marzo",
    "april avril abril aprile",
    "mai mayo maggio",
    "juni juin junio giugno",
    "juli juillet julio luglio",
    "august aout agosto",
    "september septembre septiembre setiembre settembre",
    "oktober octobre octubre ottobre",
    "november novembre noviembre",
    "dezember decembre diciembre dicembre",
];

/// Lower-case letters and digits, without accents.
pub fn fold(name: &str) -> String {
    name.nfkd().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The place of `text` in `list`.
pub fn rank(list: &str, text: &str) -> Option<usize> {
    let folded = Some(text).filter(|text| text.len() < 100).map(fold)?;
    list.split(' ').position(|word| word == folded)
}

pub fn has(list: &str, text: &str) -> bool {
    rank(list, text).is_some()
}
