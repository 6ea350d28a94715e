/**
 * - `unreachable`: no answer came.
 * - `limited`: the same call may work after a wait.
 * - `exhausted`: the plan's allowance for the day or month is used up, so no retry can work.
 * - `refused`: an error that may be about the call itself, such as its size or its method.
 * - `doubtful`: an answer came, but is missing, malformed, or at odds with another.
 */
export type Fault = 'unreachable' | 'limited' | 'exhausted' | 'refused' | 'doubtful'

export class RpcError extends Error {
  override readonly name = 'RpcError'

  constructor(
    readonly fault: Fault,
    message: string,
    /** The provider's own words. The message also has its host name, which can say anything. */
    readonly complaint = message,
  ) {
    super(message)
  }

  get isRevert(): boolean {
    return (
      this.fault !== 'exhausted' && /revert|invalid opcode|InvalidFEOpcode/i.test(this.complaint)
    )
  }
}

export function isFault(error: unknown, ...faults: Fault[]): error is RpcError {
  return error instanceof RpcError && faults.includes(error.fault)
}

export function badAnswer(message: string): RpcError {
  return new RpcError('doubtful', message)
}

export function branchesDiffer(blockNumber: number): RpcError {
  return badAnswer(`The answers about block ${blockNumber} come from different branches`)
}
