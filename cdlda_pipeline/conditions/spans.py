"""The few lengths of time that hold in any network. All are in seconds."""

# Both ends of a link see one change this close together, their clocks' error included.
INSTANT = 3.0
# A device has said all that it has to say of one change within this time.
MOMENT = 30.0
# The slowest usual timer, BGP's hold time of 180 s, has run out and been logged.
REACH = 240.0
DAY = 86_400.0
