"""Common English words, which are never taken for a typo of something else."""

from .cues import words_of

ORDINARY = words_of(
    """able about across actual add after again against age ago air allow almost alone along already always
    among animal another answer appear apply area around arrive art ask away baby back bad bake bank bar
    base bath beach bear beat beautiful bed beer begin behind believe bell belong below best better beyond
    bike bill bird black block blood blue board boat body book both bottom box boy bread break bridge bright
    bring brown build burn bus busy buy cafe cake call calm camp car card care carry case castle catch cause
    cave cell centre center chain chair chance change charge check child choose church class clean clear
    climb clock close cloth club coast coffee cold come common complete continental cook copy corner correct
    cost count course court cover cream cross current cut daily dance dark date day dead deal dear decide
    degree describe desert design desk differ direct dirty doctor dog door double down draw dream dress
    drink drive drop dry during earth east easy eat edge else empty end enough enter entire even event exact
    example expect explain eye face fact fair fall family famous far farm feed feel field fight figure fill
    final fine finish fire fish fit flat floor flower fly follow food foot force foreign forest form former
    free fresh friend front fruit full fun game garden gas general girl give glass gold golf grand grass
    great green ground group grow guess hair half hall hand happen happy hard head health hear heart heat
    help here hill history hold hole home hope horse hospital hotel hour house human ice idea important
    indoor inner instead interest iron island job join keep key kill kind king kitchen know lady lake land
    late laugh law lead learn leave left leg less letter level life lift like line list listen live local
    look lose lost loud love lunch machine mail main major make man map mark market match matter meal mean
    measure meat meet middle might milk mind mine minor minute miss modern money month moon morning move
    much museum music must national natural need never news next nice night noise north note notice number
    nurse object ocean offer office official often oil once open order outdoor outer own page paint pair
    paper park part party pass past path pay peace pharmacy pick picture piece plain plan plane plant play
    pool poor popular port possible post power present press pretty price print private problem public pull
    push put question quiet quite race rain raise range rather reach read ready real reason record red
    religious remain remember remote repair rest restaurant rich ride right ring rise river road rock room
    round route row rule rural safe sail sale salt same sand save say school science sea season seat second
    see seem sell send sense serve service set several shall shape share ship shoe shop should side sign
    silver simple since sing single sit size skill sky sleep snow soft soil song soon sort sound south space
    speak special speed spend sport spring square stand star start station stay step stick stone stop store
    storm story straight street strong student study such sugar summer sun supply sure sweet swim system
    table take talk tax tea teach team tell temple test thank theatre thick thin think third though time
    together toilet tool touch tour tower toy track trade train travel tree trip true try turn twice type
    unit until urban use usual valley value vegan very view village visit voice volcano wait walk wall war
    wash watch water wave way wear weather week well west wet wheel while white whole wife wild will wind
    window wine winter wish woman wood word work world worth would write wrong yard yellow yes yet zoo"""
)
