"""What the miner knows of how programs write, as RE2 patterns."""

from ..words import BAD, ENDED, GOOD, GOOD_IN_PROTOCOLS, any_of

VARIABLE = "<*>"
VAR = r"<\*>"  # the same, as a pattern
QUOTED = r"""(?:"[^"]*"|'[^']*')"""

# Words that say how something stands or ended. They are never variables. Beside the good and the
# bad states, they are those that tell two messages apart whether or not anything is wrong.
STATE = any_of(f"""
    {GOOD} {ENDED} {BAD} {GOOD_IN_PROTOCOLS}
    on off true false yes no not non bad high low half empty idle busy
    start(?:s|ed|ing|up)? stop(?:s|ped|ping)? paus(?:e|ed|ing) resum(?:e|ing) restart(?:ed|ing)?
    suspend(?:ing)? shut(?:down|ting)? begin end(?:ed)? finished (?:in)?completed?
    rais(?:e|ing) clear(?:ing)? (?:un|re)?set (?:de)?assert rising falling above below
    open(?:ed|ing)? clos(?:e|ed|ing) (?:en|dis)abl(?:e|ed|ing) (?:dis|re)?connect(?:ing)?
    reconnected (?:in|de)?activ(?:e|ate|ated|ating) passive standby slave primary secondary backup
    (?:in)?valid missing found
    fail(?:s|ed|ing|ure)? (?:un)?success(?:ful|fully)? succeeded passed error fault
    accept(?:ed)? reject(?:ed)? refused permit(?:ted)? allow(?:ed)? den(?:y|ied) drop(?:ped)?
    granted unblocked (?:un)?blocking learning listening discarding (?:un)?locked
    add(?:ed|ing)? remov(?:e|ed|ing|al) insert(?:ion)? creat(?:e|ed|ing) delet(?:e|ed|ing)
    (?:at|de)tach(?:ed)? plugged (?:un)?mounted (?:un)?loaded (?:un|de)?registered
    join(?:ed)? leave left enter(?:ed|ing)? exit(?:ed|ing)? acquired? released?
    log(?:in|out|on|off) in out inbound outbound sent received expired timeout exceeded
    critical major minor warning (?:in|de)creased unsynchroni[sz]ed wake sleep
    fast slow hot cold read write inside outside exception
    panic crash(?:ed)? flap(?:s|ped|ping)? reboot(?:ed|ing)? reload(?:ed|ing)?
    (?:un)?bound (?:non)?compliant (?:in)?consistent (?:mis)?match (?:un)?safe (?:in|un)?secure
""")
# States that are also usual as parts of a name: db-primary, example.com/IN.
NAME_PART = any_of("primary secondary backup master slave standby in out inside outside")
COLOUR = any_of("green yellow amber red")
# An operator names what follows these words, often with a colour or a state in it: OUTSIDE_IN.
CONFIGURED = any_of(r"""
    vrf(?:[_-]?name)? vpn-?(?:name|instance) list acl route-map ssid (?:policy|rule)[_-]?name
""")
PROTOCOL = any_of("tcp udp icmp sctp gre esp")
METHOD = r"\b(?:GET|HEAD|POST|PUT|PATCH|OPTIONS)\b"
# A verb's form suggests a state that the list above lacks.
VERB = r"^[A-Za-z][a-z]{2,}(?:ed|ing|[ai]ble)$"
# What follows these words describes the message, and is seldom a name.
DESCRIBING = any_of(r"""
    \w*state \w*status reason cause action event result severity level mode is was now
    msg message err error errno diag alarm (?:sub)?code
""")
# So does the value of these fields.
KIND_FIELD = any_of(r"stat role \w*type op operation (?:alert|alarm|event|trap)_?name")
# The word before these says what went wrong: "udld error".
TROUBLE = any_of("errors? failures? faults? alarms? violations? timeouts? mismatch exceptions?")
# A sentence with one of these has states after its "from" and "to".
CHANGE = r"(?i)stat(?:e|us)$|^transition|^chang|^mode$|^role$|^fsm$"
# What follows these words is a device or a port.
PLACE = any_of(r"""
    neighbou?r nbr peer interface intf ifname port host hostname device node router switch
""")
# What follows these words and "to" or "with" is a neighbour.
BOND = any_of("adjacency session peering tunnel neighbou?rship")
# What follows these words is a name.
NAMING = any_of("""
    user username account host hostname interface service instance policy group tunnel
    neighbou?r peer node server domain zone pool volume profile vlan file directory queue
    table database job rule customer tenant device process program topic by
    administrator class realm namespace container pod cluster mailbox vpntunnel
    nbr intf ifname port router switch network client owner context application disk bridge
""")
# These stand where a name could, and are none: "host name", "for all".
GENERIC = any_of("the an? this all name id address number")
PREPOSITION = any_of("for from to on at with via")
# After these words, "to" leads to a verb.
BEFORE_INFINITIVE = any_of(r"""
    fail\w* (?:un)?able tr(?:y|ying|ied) attempt\w* about going need\w* ready waiting not
    refus\w* allowed request\w* time seconds preparing starting has have
""")
# These never go on with a noun's phrase, so the word before one is a whole name.
AFTER_NAME = any_of("for from to on at with via by in is was has and not")
MNEMONIC = r'%\w+[-/_]|^%[A-Z]|^[A-Z][A-Z0-9_]*[-/](?:\d[-/]|[A-Z]{4,}-.*-\d+\b)|^"?\d+"?$'
# A mnemonic only near the start of a text: further on, names are spelled like this too.
LEADING_MNEMONIC = r"^[A-Z][A-Z0-9]*(?:_[A-Z0-9]+)+\b"

UNIT = any_of("""
    [KMGTP]i?B [kKMG]bps kB B [Bb]ytes? [mun]?s m?secs? (?:milli|micro|nano)?seconds? mins? minutes?
    hours? days? weeks? years? [AP]M UTC GMT [A-Z][SD]T [CEW]ES?T
""")
USER_FIELD = any_of("[Uu]ser(?:_?[Nn]ame)? USER ruser logname acct")
USER_PHRASE = "(?:for|of|[Ii]nvalid|[Ii]llegal|authenticating) user"
# What stands before and after a user's name in the messages of sshd, cron, su, sudo and logins.
AROUND_USER = (
    (r"\b(?:password|publickey|none|pam) for ", " from "),
    (r"(?:^|: )\(", r"\) [A-Z]{3,} "),
    (r"(?:^|: )", " : (?:TTY|PWD)="),
    (r"\bsu for ", " by "),
    (r": ", " logged (?:in|out) from "),
)
FREE_TEXT_FIELD = any_of("[Dd]escr(?:iption)? desc [Aa]lias comment subject title")
MESSAGE_FIELD = any_of("msg message err error")
COMMAND_FIELD = any_of("[Cc]ommand COMMAND [Cc]md CMD cmdline")
# A typed command that begins so can cause a fault, and must not hide among the harmless ones.
DISRUPTIVE = any_of(r"""
    (?:no\s|undo\s)?shut(?:down)? clear reset reload reboot restart (?:de)?activate rollback
""")
SQL = any_of(r"""
    select\s.*\bfrom insert\sinto update\s\S+\sset delete\sfrom
    (?:create|alter|drop)\s(?:table|index|view)
""")
