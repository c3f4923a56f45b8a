import { array, fromHex, Struct, string, struct, u8, u16 } from 'wirestruct';

export class Item extends Struct {
  @u8() readonly length!: number;
  @string({ length: 'length' }) name!: string;
}
export class Order extends Struct {
  @u16() id!: number;
  @u8() readonly count!: number;
  @array(Item, { count: 'count' }) items!: Item[];
  @struct(Item) note!: Item;
}
export const HEX = '0007020161026263016e';
export const order = () => Order.parse(fromHex(HEX));
export const PLAIN = {
  id: 7,
  count: 2,
  items: [
    { length: 1, name: 'a' },
    { length: 2, name: 'bc' },
  ],
  note: { length: 1, name: 'n' },
};
