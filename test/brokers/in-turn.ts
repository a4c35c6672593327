export type InTurn = (work: () => Promise<void>) => Promise<void>;

/** Gives a function that starts each piece of work when the one before it has settled. */
export function takingTurns(): InTurn {
  let previous: Promise<unknown> = Promise.resolve();
  return (work) => {
    const turn = previous.then(work);
    previous = turn.catch(() => undefined);
    return turn;
  };
}
