def answer_to(graph, question, **options):
    """The stated number, or else the labels that fit."""
    answer = graph.ask(question, k=50, **options)
    labels = sorted(each.label for each in answer if each.fits)
    return answer.summary.answer.number if answer.summary.answer else labels


def check_answers(graph, answers):
    """Also that the query of each exact reading finds the same things."""
    assert {question: answer_to(graph, question) for question in answers} == answers
    for question in answers:
        answer = graph.ask(question, k=50)
        labels = sorted(each.label for each in answer if each.fits)
        if query := answer.summary.reading.query:
            assert sorted(row.label for row in graph.find(**query, k=50)) == labels, query
