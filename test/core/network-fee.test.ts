import { parseEther } from 'viem'
import { expect, test } from 'vitest'
import { coinToAdd, roundFeeUp } from '../../src/core/network-fee.ts'

test('a fee is rounded up to two digits, and to no more than eight places', () => {
  expect(roundFeeUp(parseEther('0.001201'))).toBe(parseEther('0.0013'))
  expect(roundFeeUp(1n)).toBe(parseEther('0.00000001'))
  expect(roundFeeUp(0n)).toBe(0n)
})

test.each([
  ['0.001', '0', '0'],
  ['0.00099', '0', '0.0011'],
  ['0', '0', '0.002'],
  ['0.5', '1.51', '1.012'],
])('a wallet with %s that is to send %s, and to reserve 0.001, lacks %s', (has, value, lacks) => {
  const need = { balanceWei: parseEther(has), valueWei: parseEther(value) }
  expect(coinToAdd({ ...need, reserveWei: parseEther('0.001') })).toBe(parseEther(lacks))
})
