/** What `init` says before a question, to someone who has never run a server for a blockchain. */

export const ABOUT_TREASURY =
  'Payments end up in your own wallet. Copy its address, which starts with 0x, from your wallet ' +
  'app. Tillwatch never needs its key or its recovery phrase.'

export const ABOUT_RPC_URL =
  'Tillwatch sees payments through an RPC URL: the web address of a service that reads a ' +
  'blockchain network for you. To get one, make a free account at alchemy.com, infura.io or ' +
  'drpc.org, choose the network that you want to be paid on, such as Base, and copy its HTTPS ' +
  'URL. It looks like https://base-mainnet.g.alchemy.com/v2/YOUR_KEY'

export const ABOUT_PUBLIC_URL =
  'Customers open their checkout pages at your public URL, such as https://pay.shop.example. To ' +
  'try Tillwatch on this machine first, leave it empty.'

export const ABOUT_OPERATOR =
  'Each payment arrives at an address of its own, and moving it to your wallet costs a network ' +
  'fee. An operator wallet is a small wallet on this server that pays those fees, so that money ' +
  'is moved for you. It can also send refunds from what it holds. It cannot spend from your ' +
  'wallet. Without one, you approve each move in your wallet app.'
