"""What a reading pays for each liberty that it takes with the words. The cheapest reading is the best.

A rule picks the step whose reason fits its case. No rule has a number of its own.
"""

# Between two readings that are equally good English: a condition goes with the nearest noun.
TIE_BREAK = 0.05
# The words do say this, but another rule says it more directly.
SLIGHT = 0.1
# The words are not as the data has them, or not in their usual order: inflected, shortened or fronted.
OTHER_FORM = 0.15
# Something is left unsaid that the schema can supply, such as a link, a verb or a word of a heading.
UNUSUAL = 0.3
# A word has its second sense: it is a synonym of the data's own, or a kind is taken for a relation.
SECOND_SENSE = 0.45
# The words more often mean something else, or the data seldom has this.
DOUBTFUL = 0.7
# The words run against the data: a link is followed against its name, or two kinds do not match.
UNLIKELY = 1.0
# Only for want of anything better: a part of a name for the whole, or a link to anything at all.
FORCED = 1.5
# The result would be no answer to a person: a helper node, or a thing that is called "the".
ABSURD = 2.5

# For passing over a word. From the first of these on, the word is reported.
REPORTED = 2.0
# It only narrows the question.
UNREAD = 5.0
# Without it, the question is another.
DECISIVE = 7.0
# A word that the index lacks may stand for a thing, which is a little better than to pass over it.
UNKNOWN_THING = 4.0

# A reading that costs this much more than the best is not offered.
MARGIN = 0.75
# One that is closer than this is as likely, so the words on which they differ are reported.
TIE = 0.09
# A reading that costs this much has every word, but only by force. The most forced are reported.
STRAINED = 2.9
# Costlier readings of bare keywords, of a plain phrase and of a whole question are left to the loose ranking.
KEYWORDS_CEILING = 1.7
PHRASE_CEILING = 3.6
QUESTION_CEILING = 40.0
