// The mutants that no test can kill, by file. Each is written as the command prints it: the function,
// the code, and what takes its place.
export default {
  'adapters/kafka/size.ts': [
    {
      reason: 'The second condition implies the first, which only spares the count of the headers.',
      mutants: [
        'exactRoom: leastCounted > cap -> true',
        'exactRoom: leastCounted > cap -> leastCounted >= cap',
      ],
    },
  ],
  'src/carrier/fingerprints.ts': [
    {
      reason: 'These are short cuts. The long way finds nothing in headers that are not there.',
      mutants: [
        'fingerprintsIn: !scan.mayHoldOthers -> false',
        'fingerprintsOf: texts.length === 0 -> false',
      ],
    },
  ],
  'src/carrier/fit.ts': [
    {
      reason: 'A group always has a header. The fallback is there for the compiler.',
      mutants: [
        'fitOtherFormats: group.headers[0]?.[0] -> group.headers[0][0]',
        `fitOtherFormats: '' -> "Stryker was here!"`,
      ],
    },
    {
      reason: 'A kind is named only when a later kind is refused, and baggage is the last.',
      mutants: [`fitBaggage: 'baggage' -> ""`],
    },
  ],
  'src/messaging/copied.ts': [
    {
      reason: 'A string in place of headers holds no trace header.',
      mutants: ['contentsOf: [] -> ["Stryker was here"]'],
    },
    {
      reason: 'Without a fallback these throw, but the error is caught and nothing was left to do.',
      mutants: [
        'contentsOf: definition.readFallback?.(message, settings, ignore) -> definition.readFallback(message, settings, ignore)',
        'contentsOf: fallback -> true',
      ],
    },
    {
      reason: 'Both remove all white space.',
      mutants: ['membersOf: /\\s+/g -> /\\s/g'],
    },
    {
      reason: 'The name is for events, and none is reported here.',
      mutants: [`baggageTextOf: 'baggage' -> ""`],
    },
  ],
  'src/messaging/receive/consumer.ts': [
    {
      reason: 'An error is caught, and gives `undefined` either way.',
      mutants: [
        'unwrap: definition.unwrap?.(given) -> definition.unwrap(given)',
        'unwrap: { // The fault is reported when the message is read. return undefined; } -> {}',
      ],
    },
    {
      reason:
        'This is a short cut. The long way notes nothing of a message that is wholly trusted.',
      mutants: [
        'handleBatch: tracer.makesNoLinks && trustsAll(given) -> false',
        "trustsAll: { return baggage === true && (mode === 'forward' || mode === 'participate'); } -> {}",
        "trustsAll: baggage === true && (mode === 'forward' || mode === 'participate') -> false",
        "trustsAll: mode === 'forward' || mode === 'participate' -> mode === 'forward' && mode === 'participate'",
        "trustsAll: mode === 'forward' -> false",
        "trustsAll: mode === 'participate' -> false",
        `trustsAll: 'forward' -> ""`,
        `trustsAll: 'participate' -> ""`,
      ],
    },
  ],
  'src/messaging/receive/refusals.ts': [
    {
      reason: 'No message holds anything of an empty refusal. Leaving it out spares the search.',
      mutants: ['mergeConsumed: refusals.length === 0 -> false'],
    },
  ],
  'src/messaging/send/carry-out.ts': [
    {
      reason:
        'These are short cuts. The long way finds no header to remove and no format to write.',
      mutants: [
        'carryOut: involvesOtherFormats(scan, send.settings) -> true',
        'draftActive: isClean(scan) -> false',
        'keep: !involvesOtherFormats(scan, settings) -> false',
      ],
    },
    {
      reason: 'With a baggage list there is always a draft.',
      mutants: ['keep: draft?.baggage -> draft.baggage'],
    },
    {
      reason: 'The trace ids are not read for a context that is kept.',
      mutants: ['keep: [] -> ["Stryker was here"]'],
    },
  ],
  'src/messaging/send/decision.ts': [
    {
      reason: 'Adding is what happens when the action is none of the other three.',
      mutants: ["{ action: 'add', found: undefined } -> {}", `'add' -> ""`],
    },
  ],
  'src/messaging/send/handover.ts': [
    {
      reason: 'This is a short cut. The long way puts `undefined` in place of `undefined`.',
      mutants: ['outsideHandover: handover === undefined -> false'],
    },
    {
      reason: 'An error is caught, and the caller takes `undefined` for `false`.',
      mutants: [
        'isSame: definition.body !== undefined -> true',
        'isSame: { // The fault is reported when the message is traced. return false; } -> {}',
      ],
    },
    {
      reason: 'The name that `decode` gets is for events, and none is reported here.',
      mutants: [`traceparentIn: 'traceparent' -> ""`],
    },
  ],
  'src/messaging/send/situation.ts': [
    {
      reason: 'This is a short cut. The long way looks only in places that hold nothing.',
      mutants: [
        'readOtherwise: !scan.mayHoldOthers && !(readsEverywhere && hasOtherPlaces(send)) -> false',
        'readOtherwise: readsEverywhere && hasOtherPlaces(send) -> true',
        'readOtherwise: readsEverywhere && hasOtherPlaces(send) -> readsEverywhere || hasOtherPlaces(send)',
      ],
    },
  ],
  'src/messaging/send/trace-messages.ts': [
    {
      reason:
        'These are short cuts. Without a cap there is no budget, and without one nothing is cut.',
      mutants: [
        'fittingIfShort: ownBudget === undefined && batchBudget === undefined -> false',
        'budgetOfBatch: definition.batchRoom === undefined -> false',
      ],
    },
  ],
  'src/runtime/settings.ts': [
    {
      reason: 'Settings that are made anew are equal to those that were kept.',
      mutants: [
        'current: this.#defaultsInUse !== shared.defaults -> true',
        'forCall: options === undefined && clientOptions === undefined -> false',
      ],
    },
    {
      reason: '`Object.assign` takes nothing from `undefined` or from an empty object.',
      mutants: [
        '#resolve: shared.defaults -> true',
        '#resolve: clientOptions -> true',
        '#resolve: this.hasOptions -> true',
      ],
    },
  ],
};
