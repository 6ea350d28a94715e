import type { z } from 'zod'
import type { FieldProblem } from '../../core/errors.ts'

const MAX_PROBLEMS = 20
const MAX_NAME_LENGTH = 80

/** Pass to `parse`, so that a missing value is called missing and not "undefined". */
export const WORDING: z.core.ParseContext<z.core.$ZodIssue> = {
  error: (issue) => {
    if (issue.input === undefined) return 'is required'
    if (issue.code !== 'invalid_type') return undefined
    return `must be ${issue.expected === 'int' ? 'a whole number' : `of type ${issue.expected}`}`
  },
}

/** A path as it would be written in code, such as `chains[0].rpcUrls`. */
export function fieldName(path: readonly PropertyKey[], rootName: string): string {
  const parts = path.map((part) => (typeof part === 'number' ? `[${part}]` : `.${String(part)}`))
  return parts.join('').replace(/^\./, '').slice(0, MAX_NAME_LENGTH) || rootName
}

/** Names each fault by its path. It never quotes a value. */
export function fieldProblems(error: z.ZodError, rootName: string): FieldProblem[] {
  return error.issues
    .flatMap((issue) => {
      if (issue.code === 'unrecognized_keys') {
        return issue.keys.map((key) => ({
          field: fieldName([...issue.path, key], rootName),
          message: 'is not a known field',
        }))
      }
      const { message } = (issue.code === 'invalid_key' && issue.issues[0]) || issue
      return { field: fieldName(issue.path, rootName), message }
    })
    .slice(0, MAX_PROBLEMS)
}
