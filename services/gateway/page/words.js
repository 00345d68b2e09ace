// Takes phrases out of a question. Each word belongs to one phrase at most, so none loses its words to another.

const WORD = /[\p{L}\p{M}\p{N}]+/gu;
const folded = (word) => word.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const wordsOf = (text) => (text.match(WORD) ?? []).map(folded);

// For each {phrase, cues}: the question without it, nor the small words that lead up to it.
export function withoutEach(question, phrases, { corrections, ignored }) {
  const words = [...question.matchAll(WORD)].map((found) => ({ text: folded(found[0]), start: found.index, end: found.index + found[0].length }));
  const meant = new Map(Object.entries(corrections).map(([typed, read]) => [folded(typed), folded(read)]));
  const fits = (word, wanted) => word && !word.owner && (word.text === wanted || meant.get(word.text) === wanted);
  const follows = (place, cues) => /(^|\s)-["“]?$/.test(question.slice(0, words[place].start)) || words.slice(Math.max(0, place - 2), place).some(({ text }) => cues.includes(text));

  function claim(owner) {
    const wanted = wordsOf(owner.phrase);
    const starts = words.map((_, place) => place).filter((place) => wanted.every((each, step) => fits(words[place + step], each)));
    const start = starts.find((place) => owner.cues && follows(place, owner.cues)) ?? starts[0];
    // Its words may also stand apart, as a radius can from its place.
    let place = start ?? 0;
    for (const each of wanted) {
      place = words.findIndex((word, later) => later >= place && fits(word, each));
      if (place < 0) return;
      words[place].owner = owner;
    }
  }
  // The longer a phrase is, the surer its place.
  const sureness = ({ phrase, cues }) => wordsOf(phrase).length + (cues ? 0.5 : 0);
  [...phrases].sort((a, b) => sureness(b) - sureness(a)).forEach(claim);

  return phrases.map((owner) => {
    const small = [...ignored.flatMap(wordsOf), ...(owner.cues ?? [])], gone = words.map((word) => word.owner === owner);
    if (!gone.includes(true)) return question;
    for (let place = words.length - 2; place >= 0; place--) gone[place] ||= gone[place + 1] && !words[place].owner && small.includes(words[place].text);
    let rest = "", from = 0;
    words.forEach(({ start, end }, place) => {
      if (!gone[place]) return;
      if (!gone[place - 1]) rest += `${question.slice(from, start).replace(/[-"“]+$/, "")} `;
      from = end + question.slice(end).match(/^[*"”]*/)[0].length;
    });
    return (rest + question.slice(from)).replace(/(^|\s),+(?=\s|$)/g, " ").replace(/\s+/g, " ").trim();
  });
}
