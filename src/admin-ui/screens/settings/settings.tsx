import type { Branding } from '../../../services/accounts/branding.ts'
import type { MerchantView } from '../../../services/accounts/merchants.ts'
import {
  type StripeAccountView,
  stripeWebhookUrl,
  takesCards,
} from '../../../services/rails/stripe/account.ts'
import { api } from '../../shell/request.ts'
import type { Screen } from '../../shell/screen.ts'
import { BrandingPanel, saveBranding } from './branding.tsx'
import { BusinessPanel, saveBusiness } from './business.tsx'
import { EmbeddingPanel, saveOrigins } from './embedding.tsx'
import { SaleMailPanel, saveSaleMail } from './sale-mail.tsx'
import { StripePanel, saveStripeKeys } from './stripe.tsx'
import { saveTimeZone, TimeZonePanel } from './time-zone.tsx'

export const settingsScreen: Screen = {
  path: '/settings',
  needs: 'merchant',
  async show(request) {
    const { context, readAs } = request
    const hasStripe = await takesCards(context.db, readAs.id)
    const merchant = await api<MerchantView>(request, 'getMerchant')
    const branding = await api<Branding>(request, 'getBranding')
    const account = hasStripe
      ? await api<StripeAccountView>(request, 'getStripeAccount')
      : undefined
    return {
      title: 'Settings',
      body: (
        <>
          <BusinessPanel {...merchant} />
          <div class="panel-pair">
            <TimeZonePanel chosen={merchant.timeZone} />
            <SaleMailPanel address={merchant.saleEmail} sendsMail={context.sendsMail} />
          </div>
          <BrandingPanel {...branding} />
          <EmbeddingPanel origins={merchant.allowedOrigins} />
          <StripePanel account={account} webhookUrl={stripeWebhookUrl(context, readAs.id)} />
        </>
      ),
    }
  },
  actions: {
    business: saveBusiness,
    timeZone: saveTimeZone,
    saleMail: saveSaleMail,
    branding: saveBranding,
    origins: saveOrigins,
    stripe: saveStripeKeys,
  },
}
