import { readFileSync } from 'node:fs'
import type { Hex } from '../../core/evm.ts'

/** The creation code of a contract in `contracts/artifacts`. */
export function bytecodeOf(artifact: string, contract: string): Hex {
  const path = new URL(`../../../contracts/artifacts/${artifact}.json`, import.meta.url)
  return JSON.parse(readFileSync(path, 'utf8')).contracts[contract].bytecode
}
