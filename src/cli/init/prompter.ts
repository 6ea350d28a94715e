import { createInterface } from 'node:readline'
import type { Readable, Writable } from 'node:stream'
import { SetupError } from '../../core/errors.ts'
import { paragraph } from '../terminal.ts'

/** Turns an answer into a value, or throws a `SetupError` that says what is wrong with it. */
export type Parse<Value> = (answer: string) => Value | Promise<Value>

export type Prompter = {
  /** Asks until an answer is accepted. */
  ask<Value>(question: string, parse: Parse<Value>): Promise<Value>
  /** Anything but a yes is a no. */
  confirm(question: string): Promise<boolean>
  /** Says what the next question is about. */
  explain(text: string): void
  tell(text: string): void
  close(): void
}

export function createPrompter(input: Readable, output: Writable): Prompter {
  // The terminal keeps its own line editing, so Ctrl-C works during a slow check too.
  const reader = createInterface({ input, terminal: false })
  // Unlike `question`, the iterator keeps lines that were pasted ahead of their questions.
  const lines = reader[Symbol.asyncIterator]()
  const tell = (text: string): void => void output.write(`  ${text}\n`)

  async function read(prompt: string): Promise<string | undefined> {
    output.write(prompt)
    const { done, value } = await lines.next()
    if (done) output.write('\n')
    return done ? undefined : value.trim()
  }

  return {
    tell,
    explain: (text) => void output.write(`\n${paragraph(text)}\n\n`),
    async ask(question, parse) {
      for (;;) {
        const answer = await read(`${question}: `)
        if (answer === undefined) throw new SetupError('The input ended. Nothing was written.')
        try {
          return await parse(answer)
        } catch (error) {
          if (!(error instanceof SetupError)) throw error
          tell(error.message)
        }
      }
    },
    confirm: async (question) => /^y(es)?$/i.test((await read(`${question} [y/N] `)) ?? ''),
    close: () => reader.close(),
  }
}
