CREATE TABLE `invitations` (
	`id` text PRIMARY KEY NOT NULL,
	`hash` text NOT NULL,
	`role` text NOT NULL,
	`merchant_id` text,
	`person_id` text,
	`invited_by` text,
	`note` text,
	`created_at` integer NOT NULL,
	`expires_at` integer NOT NULL,
	FOREIGN KEY (`merchant_id`) REFERENCES `merchants`(`id`) ON UPDATE no action ON DELETE no action,
	FOREIGN KEY (`person_id`) REFERENCES `people`(`id`) ON UPDATE no action ON DELETE no action
);
--> statement-breakpoint
CREATE UNIQUE INDEX `invitations_hash` ON `invitations` (`hash`);--> statement-breakpoint
CREATE TABLE `link_holds` (
	`id` text PRIMARY KEY NOT NULL,
	`client_hash` text NOT NULL,
	`browser_hash` text NOT NULL,
	`created_at` integer NOT NULL
);
--> statement-breakpoint
CREATE INDEX `link_holds_client` ON `link_holds` (`client_hash`);--> statement-breakpoint
CREATE INDEX `link_holds_browser` ON `link_holds` (`browser_hash`);--> statement-breakpoint
CREATE INDEX `link_holds_age` ON `link_holds` (`created_at`);--> statement-breakpoint
CREATE TABLE `payment_links` (
	`id` text PRIMARY KEY NOT NULL,
	`merchant_id` text NOT NULL,
	`description` text NOT NULL,
	`currency` text NOT NULL,
	`amount_minor_units` text,
	`min_amount_minor_units` text,
	`collect` text NOT NULL,
	`max_payments` integer,
	`success_url` text,
	`metadata` text NOT NULL,
	`is_active` integer NOT NULL,
	`created_at` integer NOT NULL,
	FOREIGN KEY (`merchant_id`) REFERENCES `merchants`(`id`) ON UPDATE no action ON DELETE no action
);
--> statement-breakpoint
CREATE INDEX `payment_links_merchant` ON `payment_links` (`merchant_id`,`id`);--> statement-breakpoint
CREATE TABLE `people` (
	`id` text PRIMARY KEY NOT NULL,
	`email` text NOT NULL,
	`name` text NOT NULL,
	`role` text NOT NULL,
	`admin_id` text,
	`merchant_id` text,
	`password_hash` text NOT NULL,
	`sealed_totp_secret` text,
	`totp_step` integer,
	`failures` integer NOT NULL,
	`last_failure_at` integer,
	`created_at` integer NOT NULL,
	FOREIGN KEY (`admin_id`) REFERENCES `admins`(`id`) ON UPDATE no action ON DELETE no action,
	FOREIGN KEY (`merchant_id`) REFERENCES `merchants`(`id`) ON UPDATE no action ON DELETE no action
);
--> statement-breakpoint
CREATE UNIQUE INDEX `people_email` ON `people` (`email`);--> statement-breakpoint
CREATE TABLE `__new_sign_ins` (
	`id` text PRIMARY KEY NOT NULL,
	`key_id` text,
	`person_id` text,
	`expires_at` integer NOT NULL,
	FOREIGN KEY (`key_id`) REFERENCES `api_keys`(`id`) ON UPDATE no action ON DELETE no action,
	FOREIGN KEY (`person_id`) REFERENCES `people`(`id`) ON UPDATE no action ON DELETE no action
);
--> statement-breakpoint
INSERT INTO `__new_sign_ins`("id", "key_id", "expires_at") SELECT "id", "key_id", "expires_at" FROM `sign_ins`;--> statement-breakpoint
DROP TABLE `sign_ins`;--> statement-breakpoint
ALTER TABLE `__new_sign_ins` RENAME TO `sign_ins`;--> statement-breakpoint
CREATE INDEX `sign_ins_expiry` ON `sign_ins` (`expires_at`);--> statement-breakpoint
ALTER TABLE `api_keys` ADD `name` text;--> statement-breakpoint
ALTER TABLE `api_keys` ADD `last_used_at` integer;--> statement-breakpoint
ALTER TABLE `invoices` ADD `customer_name` text;--> statement-breakpoint
ALTER TABLE `invoices` ADD `customer_address` text;--> statement-breakpoint
ALTER TABLE `invoices` ADD `payment_link_id` text;--> statement-breakpoint
ALTER TABLE `invoices` ADD `earnest` text;--> statement-breakpoint
CREATE INDEX `invoices_link` ON `invoices` (`payment_link_id`,`status`) WHERE "invoices"."payment_link_id" is not null;--> statement-breakpoint
CREATE INDEX `invoices_paid` ON `invoices` (`merchant_id`,`paid_at`) WHERE "invoices"."paid_at" is not null;--> statement-breakpoint
ALTER TABLE `merchants` ADD `allowed_origins` text DEFAULT '[]' NOT NULL;--> statement-breakpoint
ALTER TABLE `merchants` ADD `time_zone` text;--> statement-breakpoint
ALTER TABLE `merchants` ADD `sale_email` text;