// The server's messages are written for the API and the log. These parts fit them for an owner.
import type { JSX } from 'hono/jsx/jsx-runtime'
import { Refusal } from '../../core/errors.ts'
import { Time } from './values.tsx'

const CODE_OR_TIME = /(`[^`]+`|\d{4}-\d\d-\d\dT[\d:.]+Z)/

/** What a node's words mean. The first that matches applies. */
const MEANINGS: [RegExp, string][] = [
  [
    /It would fail: .*(underflow|exceeds balance|insufficient)/is,
    'The operator wallet had too little to pay it, so nothing was sent.',
  ],
  [/It would fail: /, 'The network would have turned the transaction down, so nothing was sent.'],
  [/\beth_\w+ failed at /, 'The network cannot be reached, or does not take the transaction.'],
]

/** A message with its `commands` as code, and its times in the merchant's zone. */
export function Prose({ text }: { text: string }): JSX.Element {
  const pieces = text.split(CODE_OR_TIME).map((piece, index) => {
    if (index % 2 === 0) return piece
    if (piece.startsWith('`')) return <code>{piece.slice(1, -1)}</code>
    return Number.isNaN(Date.parse(piece)) ? piece : <Time at={piece} />
  })
  return <>{pieces}</>
}

/** Why a transaction failed or is held up. A node's own words come after what they mean. */
export function Cause({ text }: { text: string }): JSX.Element {
  const [, meaning] = MEANINGS.find(([pattern]) => pattern.test(text)) ?? []
  if (!meaning) return <Prose text={text} />
  return (
    <>
      {meaning}{' '}
      <small>
        Details: <Prose text={text} />
      </small>
    </>
  )
}

/** Waits for a task that asks a network. If that is down, the refusal first gives the `outcome`. */
export async function ifNetworkIsDown<Result>(
  outcome: string,
  task: Promise<Result>,
): Promise<Result> {
  try {
    return await task
  } catch (error) {
    if (!(error instanceof Refusal) || error.code !== 'chain_unavailable') throw error
    const advice = `Try again in a few minutes. Details: ${error.message}`
    throw new Refusal(error.code, `The network cannot be reached, so ${outcome}. ${advice}`)
  }
}
