"""The names of months, as the locales of Linux and Windows shorten them, and in full."""

# A line a language; a month's spellings are joined by slashes.
_NAMES = """
jan/january feb/february mar/march apr/april may jun/june jul/july aug/august
    sep/sept/september oct/october nov/november dec/december
januar/jän/jänner februar mär/mrz/märz apr mai juni juli aug sep okt/oktober nov dez/dezember
janv/janvier fév/févr/février mars avr/avril mai juin juil/juill/juillet aoû/août septembre
    octobre novembre déc/décembre
ene/enero febrero marzo abr/abril mayo junio julio ago/agosto septiembre octubre noviembre
    dic/diciembre
gen/gennaio febbraio mar aprile mag/maggio giu/giugno lug/luglio ago set/settembre ott/ottobre
    nov dicembre
janeiro fev/fevereiro março abr maio junho julho ago setembro out/outubro novembro dezembro
januari februari mrt/maa/maart apr mei/maj jun jul augustus/augusti sep okt nov des/desember
sty lut mar kwi maj cze lip sie wrz paź lis gru
led úno bře dub kvě čen/čvn čec/čvc srp zář říj lis pro
oca şub mar nis may haz tem ağu eyl eki kas ara
tammi helmi maalis huhti touko kesä heinä elo syys loka marras joulu
ian febr márc ápr máj jún/iun júl/iul aug szept okt noi dec
янв/января фев/февр/февраля мар/март/марта апр/апреля май/мая июн/июнь/июня июл/июль/июля
    авг/августа сен/сент/сентября окт/октября ноя/нояб/ноября дек/декабря
січ лют бер кві тра чер лип сер вер жов лис гру
"""  # noqa: RUF001
_MONTHS = {
    name: place % 12 + 1 for place, names in enumerate(_NAMES.split()) for name in names.split("/")
}


def month_named(name: str) -> int:
    """From 1 to 12, or 0 if it is no month."""
    return _MONTHS.get(name.lower(), 0)
