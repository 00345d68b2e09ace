"""The words that cells and headings use, in the languages that tables most often come in."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Cells, in lower case.
YES = _words(
    """yes true ja oui sí sì sim tak ano igen kyllä evet да так ναι 是 有 はい あり 예 wahr vrai
    verdadero vero waar verdadeiro prawda истина sant taip jah نعم כן có ใช่ ✓ ✔ ☑ ✅"""
)
NO = _words(
    """no false nein non nee nej nei não nie hayır нет ні όχι 否 无 無 いいえ なし 아니오 falsch faux falso
    onwaar fałsz ложь falskt tidak لا לא không ไม่ 아니요 ✗ ✘ ☐ ❌"""
)
NO |= {
    "not available",
    "not allowed",
    "nicht vorhanden",
    "nicht verfügbar",
    "no disponible",
    "non disponible",
}
# These mean other things too, so they count only among their like.
DOUBTFUL_YES = _words(
    "y j t o s si da x on available verfügbar vorhanden disponible present allowed ya ○ 〇 可"
)
DOUBTFUL_NO = _words("n f ne nu ei nem nao не off none kein keine aucun unavailable absent × 不可")
# Enough by themselves, where a column has nothing else.
LONE_MARKS = _words("y n x")
SHUT = _words(
    """closed shut geschlossen zu ruhetag fermé ferme cerrado chiuso gesloten fechado stängt
    lukket stengt suljettu"""
)
OPEN = _words("open geöffnet offen ouvert abierto aperto aberto")
MISSING = _words("n/a #n/a n.a. null \\n #nv #value! #ref! #div/0! - -- – —") | {""}
# What databases write for no date, or for no end.
MISSING |= {day + time for day in ("0000-00-00", "9999-12-31") for time in ("", " 00:00:00")}
# In a column of text these may be values: NA is Namibia.
MISSING_IF_TYPED = _words(
    """na nan nat nil none ? ?? . .. ... : k.a. n.d. n/d nd s/d unknown unbekannt inconnu
    desconocido tbd tba"""
)
# Among numbers, each of these is a price of 0.
FREE = _words("free gratis gratuit gratuito kostenlos kostenfrei") | {"free of charge", "no charge"}
NO_DATA_NUMBERS = _words("-9999 -99999 -999999 -32768")

# Words of headings, without their accents.
KEYS = _words(
    """id ids uid uuid guid fid objectid key code codigo codice kod ref reference no nr num
    numero nummer schlussel sku isbn"""
)
CODES = KEYS | _words(
    """zip zipcode postcode postal plz cep phone telephone telefon telefono tel fax mobile
    postleitzahl postnummer housenumber hausnummer version iban ean fips flat flats unit room route
    line platform"""
)
REGIONS = _words(
    """country countries land pays pais paese nation nationality iso iso2 cc state province lang
    language locale"""
)
DIRECTIONS = _words("ns hemisphere direction dir side orientation aspect size sex gender grade class zone")
COUNTS = _words(
    """population pop inhabitants residents einwohner einwohnerzahl bevolkerung habitants
    habitantes poblacion populacao abitanti popolazione inwoners invanare ludnosc население
    count anzahl visitors besucher employees mitarbeiter passengers seats capacity households
    attendance votes"""
)
RATES = _words("per density dichte rate ratio share percent growth change mean average avg")
SUMS = _words("revenue sales budget turnover income profit gdp funding")
MEASURES = _words(
    """height length elevation ele altitude area weight mass width depth distance diameter speed
    duration price size"""
)
AMOUNTS = (
    MEASURES
    | COUNTS
    | SUMS
    | _words(
        """hohe hoehe lange flache preis hauteur longueur altura altitud quota hoogte alt elev dem
    cost rent salary amount total value score points calories kcal number qty quantity"""
    )
)
# "Visitors per year" are no years.
RATES = _words("per each every")
EVENTS = _words(
    """year yr years jahr baujahr annee ano anno jaar ar rok год date datum fecha built born
    died founded opened closed established completed constructed erected demolished released
    published since erbaut gegrundet grundung eroffnet eroffnung construction ouverture
    fundacion inauguration vintage"""
)
LISTS = _words(
    "tags keywords categories genres labels amenities features topics skills languages facilities cuisines"
)
DATES = _words("date datum fecha opened founded")
MOMENTS = _words(
    "timestamp time ts epoch dt created updated modified edited installed inspected reported start end"
)
DURATIONS = _words("duration runtime playtime elapsed dauer duree duracion durata gehzeit fahrzeit")
LENGTHS = _words("length takes pace")
WEEKDAYS = _words(
    """monday tuesday wednesday thursday friday saturday sunday mon tue wed thu fri sat sun
    weekend weekdays holidays montag dienstag mittwoch donnerstag freitag samstag sonntag lundi
    mardi mercredi jeudi vendredi samedi dimanche lunes martes miercoles jueves viernes sabado
    domingo"""
)
# Tables of people, the parts that people play, and those that one row plays for another of its table.
PEOPLE = _words("person user employee staff member customer client student faculty teacher contact personnel")
ROLES = _words(
    """manager boss supervisor head owner author creator editor assignee reviewer instructor advisor adviser
    tutor mentor buyer seller sender recipient husband wife male female father mother friend follower rep"""
)
RELATIVES = _words(
    """parent manager mgr boss supervisor super superior reports mentor father mother spouse
    predecessor successor previous prev next replaces replaced superseded follows prerequisite upstream
    downstream referred"""
)
PREPOSITIONS = _words("in on at to from via by for of")
