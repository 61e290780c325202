// Decorated model, for the contenders that use class-transformer / class-validator metadata.
import 'reflect-metadata'
import { Type } from 'class-transformer'
import {
  ArrayMinSize,
  IsDate,
  IsInt,
  IsNotEmpty,
  IsNumber,
  IsObject,
  IsString,
  Max,
  Min,
  ValidateNested
} from 'class-validator'

export class Pet {
  @IsString() name!: string
  @Type(() => Number) @IsInt() age!: number
}

export class Person {
  @IsString() @IsNotEmpty() userName!: string
  @Type(() => Number) @IsInt() @Min(0) age!: number
  @Type(() => Date) @IsDate() birth!: Date
  @Type(() => Pet) @IsObject() @ValidateNested() pet!: Pet

  echo() {
    if (!(this.pet instanceof Pet)) throw new Error('pet is not bound')
    return this
  }
}

export class Customer {
  @IsString() @IsNotEmpty() name!: string
  @IsString() email!: string
}

export class LineItem {
  @IsString() @IsNotEmpty() sku!: string
  @IsString() title!: string
  @IsInt() @Min(1) @Max(1000) quantity!: number
  @IsNumber() @Min(0) price!: number

  subtotal() {
    return this.quantity * this.price
  }
}

export class Order {
  @IsInt() id!: number
  @Type(() => Date) @IsDate() placedAt!: Date
  @Type(() => Customer) @IsObject() @ValidateNested() customer!: Customer
  @Type(() => LineItem) @ArrayMinSize(1) @ValidateNested({ each: true }) items!: LineItem[]

  receipt() {
    if (!(this.customer instanceof Customer && this.placedAt instanceof Date)) {
      throw new Error('order is not bound')
    }
    return { id: this.id, total: this.items.reduce((sum, item) => sum + item.subtotal(), 0) }
  }
}
