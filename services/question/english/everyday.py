"""Everyday words for common relations, properties, kinds and countries."""

from .cues import words_of
from .operators import phrases_of

# The phrases of one line may stand for each other, in any inflection.
RELATIONS = tuple(
    map(
        phrases_of,
        """border, neighbor, neighbour, adjoin, adjacent, next to, surround, touch, abut, share border
        traverse, cross, flow through, run through, pass through, go through, pass
        flow into, empty into, drain into, mouth, tributary of, discharge into
        source, originate, rise, spring, origin
        population, people, inhabitant, citizen, resident, pop, populace
        density, population density
        elevation, altitude, height, elev, ele
        area, surface, surface area, size, extent
        duration, runtime, running time, last
        weight, mass, weigh
        percent, percentage, share, proportion
        birth, born, birthplace, birthday, dob
        death, die, dead, deathplace, pass away
        bury, burial, grave
        live, residence, reside, home
        citizenship, nationality, citizen, national
        educate, study, graduate, alma mater, alumnus, alumni, attend, school, go to school, go to university
        spouse, marry, wife, husband, wives, wed
        child, son, daughter, kid, offspring
        parent, father, mother
        sibling, brother, sister
        employer, work, employ, affiliation
        occupation, profession, job, job title, role, position, work as, title
        manager, report to, boss, supervisor, supervise, superior
        hire, join, start, employ since, recruit
        salary, earn, pay, wage, income, make, compensation
        price, cost, charge, fee
        stock, inventory, quantity, units in stock
        rating, rated, star, score
        maker, manufacturer, brand, make, producer, supplier, vendor
        author, write, writer, creator
        create, make, creator, build, design
        found, establish, inception, create, form, open, build, founding, start, set up
        dissolve, destroy, abolish, close, end, demolish, disband
        release, publish, publication, come out, launch, issue, introduce
        start, begin, beginning
        end, finish
        happen, occur, take place, hold, fight
        film, shoot
        cast, star, act, appear, cast member, perform, feature
        composer, write music, music, score
        play for, team, member of sports team, club
        award, win, prize, receive, honour, win prize, win award
        leader, lead, head, govern, rule, run, chief, head of government
        owner, own, belong to
        member, belong, membership, part, affiliate, join
        participate, take part, participant, fight, involve, compete
        headquarters, hq, base, headquarter, seat, head office
        language, speak, official language
        currency, pay in, money, use
        capital, capital city, seat
        abbreviation, abbrev, acronym, short name, code
        other name, another name, alternative name, alternate name, alias, nickname, also known as
        gender, sex
        religion, believe, faith, practice, practise
        ethnic group, ethnicity, ethnic
        independence, independent
        colour, color
        material, made of, made from, substance
        category, type, kind, sort, class, genre
        department, dept, division, team
        phone, telephone, phone number
        website, url, homepage, web site
        postcode, zip, zip code, postal code
        time zone, timezone
        connect, fly, flight, link, connection""".splitlines(),
    )
)
# What holds one way holds the other way too.
MUTUAL = words_of("border neighbor neighbour adjacent adjoin spouse marry sibling twin")
BORDERING = words_of("border neighbor neighbour adjoin adjacent touch abut")
# Nouns for whoever does something, though they do not end in -er or -or.
DOERS = words_of("cast parent boss head chief participant")
# These do what a predicate of another name says: the cast acted in a film.
ACTORS = words_of("cast star graduate alumni alumnu participant resident")
# What one of these does to someone is the reverse of that one's working for it, or reporting to it.
SUPERIORS = words_of("manager supervisor employer boss")
NOT_DOERS = words_of("border neighbor number water river order color gender member tower center quarter")
# These say no more than a preposition would: that one thing is in, at or with another.
LIGHT_VERBS = words_of(
    """locate situate lie sit stand exist find belong live stay reside flow run pass go cross traverse
    cover encompass come base work use speak practice practise border adjoin adjacent next surround touch
    neighbor neighbour part associate relate link connect make"""
)
# What one of them is usually said of, by its stem.
USUAL_OBJECTS = {"speak": "language", "practis": "religion", "practic": "religion"}
# In a predicate's name these say that its subject lies in its object, and these the reverse.
WITHIN = words_of(
    "in inside within located location lies situated part broader encompassed contained belongs"
)
REGIONS = words_of(
    """country state province region county city town district continent municipality territory department
    borough prefecture canton subdivision place location office"""
)
ADDRESS_PARTS = REGIONS | words_of(
    """address addr street road postcode postal zip zipcode plz village suburb neighbourhood
    neighborhood locality ward parish area quarter ort stadt ville commune ciudad comune"""
)
HOLDS = words_of("contains includes narrower encompasses")
# These add nothing to a property's name: `populationTotal` is the population.
PADDING = words_of(
    "total number num no count amount value rate of the a an has have had is was are level above sea addr"
)
TIME_WORDS = words_of("date year time day")
PLACE_WORDS = words_of("place location")
# The columns that say where a row is, the most telling first.
WHEREABOUTS = phrases_of("address, location, city, town, office, place, state, country")
# A column of names may also say what they are names of, and a table may call its rows by no kind at all.
IDENTIFYING = words_of("name names label title full first last official")
OUTLETS = words_of("branch site facility location outlet venue premise")

# Each is a verb, and then its forms.
_IRREGULAR_FORMS = phrases_of(
    """write wrote written, speak spoke spoken, run ran, win won, lead led, build built, make made, teach
    taught, sell sold, buy bought, shoot shot, go went gone goes, take took taken, fight fought, pay paid,
    hold held, begin began begun, lie lay lying lies, die died dying dies, come came, fly flew flown flies,
    sing sang sung, draw drew drawn, rise rose risen, stand stood, sit sat, strike struck, grow grew grown,
    give gave given, get got gotten, do done, child children, born born, sow sown, see saw seen,
    send sent, drive drove driven"""
)
IRREGULAR_VERBS = {form: verb for verb, *forms in map(str.split, _IRREGULAR_FORMS) for form in forms}

PAST_TENSES = words_of("won wrote spoke ran went took fought paid began came flew sang drew taught bought")

KINDS = tuple(
    map(
        phrases_of,
        """city, town
        country, nation, sovereign state
        mountain, mount, peak, summit, mt
        sea, ocean
        film, movie
        person, human, human being
        organization, organisation
        company, firm, business, enterprise
        employee, staff, worker, staff member, personnel, colleague
        product, item, article, good
        customer, client
        shop, store
        car, automobile, vehicle
        university, college
        footballer, football player, soccer player, association football player
        club, team
        award, prize
        song, track
        student, pupil
        match, game, fixture
        expense, purchase, payment, transaction
        ticket, issue, problem
        flat, apartment
        ethnic group, ethnicity""".splitlines(),
    )
)
# Each line is one country or continent: its names, and then after a bar the adjectives for it.
_COUNTRIES = """united states, usa, us, u s, u s a, united states of america, america | american
    united kingdom, uk, u k, britain, great britain | british
    netherlands, holland, kingdom of the netherlands | dutch
    china, peoples republic of china | chinese
    czechia, czech republic | czech
    united arab emirates, uae | emirati
    ireland, republic of ireland | irish
    south korea, korea | korean, south korean
    england | english;scotland | scottish;wales | welsh;france | french;germany | german;spain | spanish
    italy | italian;portugal | portuguese;greece | greek;poland | polish;sweden | swedish;denmark | danish
    norway | norwegian;finland | finnish;switzerland | swiss;belgium | belgian;hungary | hungarian
    turkey | turkish;ukraine | ukrainian;japan | japanese;canada | canadian;mexico | mexican
    brazil | brazilian
    argentina | argentine, argentinian;peru | peruvian;chile | chilean;egypt | egyptian;iran | iranian
    iraq | iraqi;israel | israeli;pakistan | pakistani;thailand | thai;vietnam | vietnamese;morocco | moroccan
    iceland | icelandic;europe | european;philippines | filipino"""
_ROWS = [row.split("|") for line in _COUNTRIES.splitlines() for row in line.split(";")]
OTHER_NAMES = {name: phrases_of(names) for names, _ in _ROWS for name in phrases_of(names)}
_BY_ADJECTIVE = {
    adjective: phrases_of(names) for names, adjectives in _ROWS for adjective in phrases_of(adjectives)
}


def places_described_as(adjective: str) -> tuple[str, ...]:
    """Most that are not listed add an n: Austrian, African."""
    return _BY_ADJECTIVE.get(adjective) or (
        (adjective[:-1],) if adjective.endswith(("ian", "can", "yan", "ban", "dan", "lan")) else ()
    )
