import { z } from 'zod';

export const Order = z.object({
  id: z.string().min(2),
  total: z.coerce.number().refine((n) => n >= 0, 'negative'),
  tags: z.array(z.enum(['new', 'gift'])).default([]),
});
