//! The words that files use, in English, Romanian, German, French, Spanish and Italian.
//!
//! Each list is [`fold`]ed, with spaces between its entries.

use unicode_normalization::UnicodeNormalization;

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
